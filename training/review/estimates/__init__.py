"""How far the plant strayed from its plan, estimated from its books, beside the settings."""
