import socket
import threading
import time

import pytest

from feeds.http import FeedError, Http
from tests.support.servers import RiverServer

HTTP = Http(timeout_s=5, deadline_s=20, retries=2, backoff_s=0)


@pytest.fixture
def server():
    with RiverServer() as server:
        server.bodies["forecast"] = b"[1]"
        yield server


@pytest.mark.parametrize("fault", ["429", "500", "503", "hang_up", "cut"])
def test_a_passing_fault_is_retried(server, fault):
    server.fail("forecast", fault, times=2)

    assert HTTP.get_json(server.forecast_url) == [1]
    assert server.requests["forecast"] == 3


@pytest.mark.parametrize(
    ("fault", "cause", "requests"),
    [
        ("502", r"HTTP 502 \(3 tries\)", 3),
        ("cut", "broke off", 3),
        ("404", "HTTP 404", 1),
        ("429", r"HTTP 429 \(3 tries\)", 3),
        ("html", "HTML page in place of JSON", 1),
        ("garbage", "not valid JSON", 1),
        ("oversized", "too large", 1),
        ("bomb", "too large", 1),
        ("redirect:/forecast.csv", "in a circle", 6),
    ],
)
def test_a_lasting_fault_is_named_after_a_bounded_number_of_tries(server, fault, cause, requests):
    server.fail("forecast", fault)

    with pytest.raises(FeedError, match=cause):
        HTTP.get_json(server.forecast_url)
    assert server.requests["forecast"] == requests


@pytest.mark.parametrize("fault", ["silent", "trickle_headers", "trickle_body"])
def test_the_deadline_ends_an_endless_reply_and_leaves_no_thread(server, fault):
    server.fail("forecast", fault)

    with pytest.raises(FeedError, match=r"no complete reply within 0\.3 s"):
        Http(timeout_s=600, deadline_s=0.3, retries=5).fetch(server.forecast_url)

    for thread in threading.enumerate():
        if thread.name == "fetch":
            thread.join(20)
            assert not thread.is_alive()


def test_a_silent_server_is_tried_again_after_the_time_out(server):
    server.fail("forecast", "silent")

    with pytest.raises(FeedError, match=r"no answer for 0\.1 s \(2 tries\)"):
        Http(timeout_s=0.1, retries=1, backoff_s=0).fetch(server.forecast_url)


def test_a_moved_file_is_followed(server):
    server.fail("outlook", "redirect:/forecast.csv")

    assert HTTP.get_json(server.outlook_url) == [1]


def test_no_message_quotes_the_address():
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = f"http://user:secret@127.0.0.1:{not_listening.getsockname()[1]}/?key=secret"

        with pytest.raises(FeedError, match=r"^the connection failed \(3 tries\)$"):
            HTTP.fetch(url)


@pytest.mark.parametrize("url", ["", "secret", "http://", "gopher:secret"])
def test_a_bad_address_is_named_as_such(url):
    with pytest.raises(FeedError, match=r"^the address is not a valid http or https URL$"):
        HTTP.fetch(url)


def test_a_pause_that_the_server_asks_for_is_kept_if_the_deadline_allows(server):
    times = []
    server.on_request = lambda route: times.append(time.monotonic())
    server.fail("forecast", "wait:1", times=1)
    assert HTTP.get_json(server.forecast_url) == [1]
    assert times[1] - times[0] >= 1

    server.fail("forecast", "wait:3600")
    with pytest.raises(FeedError, match="HTTP 429 and asks for a pause of 3600 s"):
        HTTP.get_json(server.forecast_url)
