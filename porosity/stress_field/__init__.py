"""FE results: their readers, stresses and highly stressed volume."""
