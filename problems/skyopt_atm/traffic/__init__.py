"""Air traffic: reading, cleaning and geometry. Start from `reading.read_traffic`."""
