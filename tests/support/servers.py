"""Loopback stand-ins for the outside services.

    with RiverServer(history, today) as river, MailServer() as mail:
        env = river.environment() | mail.environment()
        river.fail("forecast", "500")

Every river reply is synthetic, built to the services' known layouts, unless `serve_captures`
has put the real ones in its place. The mail server is a real one.
"""

from tests.support.mail_server import MailServer
from tests.support.river_server import RiverServer

__all__ = ["MailServer", "RiverServer"]
