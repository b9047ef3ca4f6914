"""From stored bytes to slabs of grey values, for any format."""
