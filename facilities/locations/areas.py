"""The extent and the time zones of each state, territory and province."""

from typing import NamedTuple

from facilities.locations.states import abbreviate

MARGIN = 1  # degrees, so that a hospital just over the line is not questioned

ATLANTIC, EASTERN, CENTRAL = "America/Halifax", "America/New_York", "America/Chicago"
MOUNTAIN, PACIFIC, TORONTO = "America/Denver", "America/Los_Angeles", "America/Toronto"
WINNIPEG, EDMONTON = "America/Winnipeg", "America/Edmonton"


class Area(NamedTuple):
    south: float
    north: float
    west: float
    east: float
    zones: tuple[str, ...]  # the one with the most people comes first

    def is_near(self, latitude: float, longitude: float) -> bool:
        # Longitudes are counted eastward from the western edge, since Alaska crosses 180°.
        eastward = (longitude - self.west + MARGIN) % 360
        across = eastward <= (self.east - self.west) % 360 + 2 * MARGIN
        return across and self.south - MARGIN <= latitude <= self.north + MARGIN


AREAS = {
    "AL": Area(30.1, 35.1, -88.5, -84.8, (CENTRAL,)),
    "AK": Area(51.2, 71.5, 172.4, -129.9, ("America/Anchorage", "America/Adak")),
    "AZ": Area(31.3, 37.1, -114.9, -109.0, ("America/Phoenix", MOUNTAIN)),
    "AR": Area(33.0, 36.5, -94.7, -89.6, (CENTRAL,)),
    "CA": Area(32.5, 42.1, -124.5, -114.1, (PACIFIC,)),
    "CO": Area(36.9, 41.1, -109.1, -102.0, (MOUNTAIN,)),
    "CT": Area(40.9, 42.1, -73.8, -71.7, (EASTERN,)),
    "DE": Area(38.4, 39.9, -75.8, -75.0, (EASTERN,)),
    "DC": Area(38.7, 39.0, -77.2, -76.9, (EASTERN,)),
    "FL": Area(24.5, 31.1, -87.7, -80.0, (EASTERN, CENTRAL)),
    "GA": Area(30.3, 35.1, -85.7, -80.8, (EASTERN,)),
    "HI": Area(18.9, 22.3, -160.3, -154.8, ("Pacific/Honolulu",)),
    "ID": Area(41.9, 49.1, -117.3, -111.0, ("America/Boise", PACIFIC)),
    "IL": Area(36.9, 42.6, -91.6, -87.4, (CENTRAL,)),
    "IN": Area(37.7, 41.8, -88.1, -84.7, ("America/Indiana/Indianapolis", CENTRAL)),
    "IA": Area(40.3, 43.6, -96.7, -90.1, (CENTRAL,)),
    "KS": Area(36.9, 40.1, -102.1, -94.5, (CENTRAL, MOUNTAIN)),
    "KY": Area(36.4, 39.2, -89.6, -81.9, (EASTERN, CENTRAL)),
    "LA": Area(28.9, 33.1, -94.1, -88.8, (CENTRAL,)),
    "ME": Area(42.9, 47.5, -71.1, -66.9, (EASTERN,)),
    "MD": Area(37.9, 39.8, -79.5, -75.0, (EASTERN,)),
    "MA": Area(41.2, 42.9, -73.6, -69.9, (EASTERN,)),
    "MI": Area(41.6, 48.3, -90.5, -82.4, ("America/Detroit", CENTRAL)),
    "MN": Area(43.4, 49.4, -97.3, -89.4, (CENTRAL,)),
    "MS": Area(30.1, 35.0, -91.7, -88.0, (CENTRAL,)),
    "MO": Area(35.9, 40.7, -95.8, -89.0, (CENTRAL,)),
    "MT": Area(44.3, 49.1, -116.1, -104.0, (MOUNTAIN,)),
    "NE": Area(39.9, 43.1, -104.1, -95.3, (CENTRAL, MOUNTAIN)),
    "NV": Area(35.0, 42.1, -120.1, -114.0, (PACIFIC, MOUNTAIN)),
    "NH": Area(42.6, 45.4, -72.6, -70.6, (EASTERN,)),
    "NJ": Area(38.9, 41.4, -75.6, -73.8, (EASTERN,)),
    "NM": Area(31.3, 37.1, -109.1, -103.0, (MOUNTAIN,)),
    "NY": Area(40.4, 45.1, -79.8, -71.8, (EASTERN,)),
    "NC": Area(33.8, 36.6, -84.4, -75.4, (EASTERN,)),
    "ND": Area(45.9, 49.1, -104.1, -96.5, (CENTRAL, MOUNTAIN)),
    "OH": Area(38.4, 42.0, -84.9, -80.5, (EASTERN,)),
    "OK": Area(33.6, 37.1, -103.1, -94.4, (CENTRAL,)),
    "OR": Area(41.9, 46.3, -124.6, -116.4, (PACIFIC, "America/Boise")),
    "PA": Area(39.7, 42.3, -80.6, -74.6, (EASTERN,)),
    "RI": Area(41.1, 42.1, -71.9, -71.1, (EASTERN,)),
    "SC": Area(32.0, 35.3, -83.4, -78.5, (EASTERN,)),
    "SD": Area(42.4, 46.0, -104.1, -96.4, (CENTRAL, MOUNTAIN)),
    "TN": Area(34.9, 36.7, -90.4, -81.6, (CENTRAL, EASTERN)),
    "TX": Area(25.8, 36.6, -106.7, -93.5, (CENTRAL, MOUNTAIN)),
    "UT": Area(36.9, 42.1, -114.1, -109.0, (MOUNTAIN,)),
    "VT": Area(42.7, 45.1, -73.5, -71.4, (EASTERN,)),
    "VA": Area(36.5, 39.5, -83.7, -75.2, (EASTERN,)),
    "WA": Area(45.5, 49.1, -124.8, -116.9, (PACIFIC,)),
    "WV": Area(37.2, 40.7, -82.7, -77.7, (EASTERN,)),
    "WI": Area(42.4, 47.1, -92.9, -86.8, (CENTRAL,)),
    "WY": Area(40.9, 45.1, -111.1, -104.0, (MOUNTAIN,)),
    "AS": Area(-14.6, -11.0, -171.1, -168.1, ("Pacific/Pago_Pago",)),
    "GU": Area(13.2, 13.7, 144.6, 145.0, ("Pacific/Guam",)),
    "MP": Area(14.1, 20.6, 144.8, 146.1, ("Pacific/Saipan",)),
    "PR": Area(17.8, 18.6, -68.0, -65.2, ("America/Puerto_Rico",)),
    "PW": Area(2.9, 8.2, 131.1, 134.8, ("Pacific/Palau",)),
    "VI": Area(17.6, 18.5, -65.1, -64.5, ("America/St_Thomas",)),
    "AB": Area(48.9, 60.1, -120.1, -110.0, (EDMONTON,)),
    "BC": Area(48.2, 60.1, -139.1, -114.0, ("America/Vancouver", EDMONTON, "America/Dawson_Creek")),
    "MB": Area(48.9, 60.1, -102.1, -88.9, (WINNIPEG,)),
    "NB": Area(44.5, 48.1, -69.1, -63.7, ("America/Moncton",)),
    "NL": Area(46.6, 60.4, -67.9, -52.6, ("America/St_Johns", "America/Goose_Bay")),
    "NS": Area(43.3, 47.3, -66.4, -59.6, (ATLANTIC,)),
    "NT": Area(60.0, 78.8, -136.5, -102.0, (EDMONTON,)),
    "NU": Area(51.6, 83.2, -120.7, -61.1, ("America/Iqaluit", WINNIPEG, EDMONTON)),
    "ON": Area(41.6, 56.9, -95.2, -74.3, (TORONTO, WINNIPEG)),
    "PE": Area(45.9, 47.1, -64.5, -61.9, (ATLANTIC,)),
    "QC": Area(44.9, 62.6, -79.8, -57.1, (TORONTO, ATLANTIC, "America/Blanc-Sablon")),
    "SK": Area(48.9, 60.1, -110.1, -101.3, ("America/Regina", EDMONTON)),
    "YT": Area(60.0, 69.7, -141.1, -123.8, ("America/Whitehorse",)),
}
# The first three digits of the ZIP codes that lie mostly in their state's second zone.
SECOND_ZONE_ZIPS = {
    "FL": ("324", "325"),
    "ID": ("835", "838"),
    "IN": ("463", "464", "476", "477"),
    "KY": ("420", "421", "422", "423", "424"),
    "NE": ("693",),
    "ND": ("586",),
    "OR": ("979",),
    "SD": ("577",),
    "TN": ("374", "376", "377", "378", "379"),
    "TX": ("799", "885"),
}


def area_of(state: str) -> Area | None:
    return AREAS.get(abbreviate(state))
