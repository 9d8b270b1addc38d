"""`skyopt inspect`: what any input of the problems holds."""
