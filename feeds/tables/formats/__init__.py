"""From the bytes of a workbook or a web page to its sheets."""
