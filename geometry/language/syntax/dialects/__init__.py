"""Lines as a book or another modelling language has them, put in our words before they are parsed."""
