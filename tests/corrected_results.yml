ess: {}
striped-shrimp: {}
newfoundland: {}
gulf-of-maine: {}
