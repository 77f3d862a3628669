"""Tables as people save them: any common encoding, separator, layout and number format."""
