// A build writes here the links to the other years and languages that it finds beside this one.
