"""The widgets that change a study."""
