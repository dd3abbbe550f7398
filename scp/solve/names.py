"""The methods' names, apart from their code so that listing them imports nothing heavy."""

METHODS = ("auto", "largearcs", "exact", "smallarcs", "fhk")
