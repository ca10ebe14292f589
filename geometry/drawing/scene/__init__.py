"""What a picture is made of, whatever draws it."""
