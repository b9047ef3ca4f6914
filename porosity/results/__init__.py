"""Result folders and exports."""
