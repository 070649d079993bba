fun age person = #age person
