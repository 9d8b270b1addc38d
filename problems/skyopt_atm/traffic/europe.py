"""The airports and aircraft of a made-up European day. All figures are rough."""

from typing import NamedTuple

import numpy as np

HUBS = ("EDDF", "EDDM", "EHAM", "LFPG", "EGLL", "LEMD", "LTFM", "LOWW", "LSZH", "EKCH", "EFHK")
"""Airports whose departures come in banks."""

# Departures to the rest of the region on a summer day.
_AIRPORTS_BY_DEPARTURES = {
    600: "EHAM EDDF LTFM",
    500: "LFPG EDDM LEMD EGLL LEBL",
    400: "LIRF EGKK LEPA LTAI LOWW LGAV",
    330: "EKCH ENGM LSZH EIDW LFPO LTFJ LPPT",
    270: "ESSA EGCC EGSS EBBR EDDL LIMC EDDB EPWA EFHK",
    200: "LSGG LFMN LEMG EDDH LKPR EGGW EGPH LLBG",
    150: "LEAL LPPR LHBP LROP EDDK EDDS LIML LIME LIPZ LIRN LFLL LFML EGBB LEIB GCLP ENBR LTAC",
    100: "LFBO LFSB LFBD LFRS LICC LIPE LICJ LEVC LEZL LPFR EGGD EGPF EGLC LGIR LTBJ EPKK LYBE",
    80: "GCTS GMMN LCLK LMML LGTS LGRP LBSF EVRA ELLX EDDV ESGG ENZV ENVA EHEH EBCI LEBB LTBS",
    55: "GCRR GCFV GMMX DTTA DAAG LATI LDZA LDSP LGKR LIEE LIEO LIBD LIRP LIMF EPGD EPKT EDDN",
    40: "BIKF LPMA EETN EYVI EKBI ENTC ENBO EGAA EGNT EGPD EICK LEST LDDU LJLJ LRCL LOWS LFKJ",
    20: "EFOU EFRO ESPA ESNU ESMS EPWR EDDW EDDP LZIB LBBG LWSK LQSA LYPG LUKK LRIA LTCG LTAJ",
}
AIRPORTS = np.array(" ".join(_AIRPORTS_BY_DEPARTURES.values()).split())
DEPARTURES = np.array(
    [count for count, codes in _AIRPORTS_BY_DEPARTURES.items() for _ in codes.split()], float
)

# fmt: off
BY_LOCAL_HOUR = np.array([
    0.4, 0.2, 0.2, 0.3, 0.6, 2.0, 6.5, 7.0, 6.2, 5.8, 6.2, 6.4,
    6.2, 5.8, 5.8, 5.8, 6.0, 6.3, 6.2, 5.6, 4.8, 3.8, 2.2, 0.9,
])
"""The share of departures in each hour, in arbitrary units."""
# fmt: on


class AircraftType(NamedTuple):
    """A type, how common it is on the stage lengths that it flies, and how it cruises."""

    code: str
    share: float
    shortest_nm: float
    longest_nm: float
    speed_kt: float
    usual_fl: float
    highest_fl: float


TYPES = (
    AircraftType("A320", 22, 0, 2400, 450, 365, 390),
    AircraftType("B738", 26, 0, 2600, 453, 370, 410),
    AircraftType("A319", 9, 0, 1800, 447, 375, 390),
    AircraftType("A321", 9, 200, 2400, 452, 345, 380),
    AircraftType("A20N", 9, 0, 2800, 450, 370, 390),
    AircraftType("A21N", 5, 300, 9000, 452, 350, 390),
    AircraftType("B38M", 6, 200, 9000, 453, 370, 410),
    AircraftType("E190", 8, 0, 1200, 440, 370, 410),
    AircraftType("CRJ9", 5, 0, 900, 440, 350, 410),
    AircraftType("E145", 4, 0, 500, 415, 330, 370),
    AircraftType("C56X", 2, 0, 1400, 410, 400, 430),
    AircraftType("A333", 1.5, 600, 9000, 470, 390, 410),
    AircraftType("B789", 1, 600, 9000, 488, 395, 430),
)
