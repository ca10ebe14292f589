"""What the browser needs in order to follow the pointer by itself. assets/web/direct/ reads it."""
