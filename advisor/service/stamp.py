"""Noticing that a site's settings have changed, without reading them each time."""

from contextlib import suppress

from advisor.site.site import Site


def settings_stamp(site: Site) -> list[tuple[int, int, int]]:
    """It differs once config.toml, the materials table or the demand plan has been saved."""
    section, stamp = site.settings.site, []
    for path in filter(None, (site.config_path, section.material_table, section.demand_plan)):
        with suppress(OSError):
            status = path.stat()
            stamp.append((status.st_mtime_ns, status.st_size, status.st_ino))
    return stamp
