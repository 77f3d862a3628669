"""Who is signed in at the desk, and the codes by which a browser is confirmed."""
