"""The catalogues of `file_messages`, whose entries are patterns and not whole messages."""
