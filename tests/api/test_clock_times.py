from tests.cast import api_as


def test_a_collection_time_is_local_and_takes_no_offset(administrator):
    api, region = api_as(administrator), {"name": "Uplands", "parent": "empire"}
    refused = api.post("/api/v1/regions/", region | {"am_time": "09:00:00Z"})
    assert (refused.status_code, list(refused.json())) == (400, ["am_time"])
    added = api.post("/api/v1/regions/", region | {"am_time": "9:00", "pm_time": "17:30:00"}).json()
    assert (added["am_time"], added["pm_time"]) == ("09:00:00", "17:30:00")
