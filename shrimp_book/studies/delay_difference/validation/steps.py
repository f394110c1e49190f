from shrimp_book.studies.delay_difference import model_validation

ValidationSteps = model_validation.ModelValidation  # BRIDGE: delete this package
