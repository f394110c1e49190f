# Rscript seam.R FOLDER FITS: compile FOLDER/seam.cpp, then fit FOLDER/problem.json and its first peels.
# Each result is appended to FOLDER/results.csv, with its CPU seconds.
suppressMessages(library(TMB))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
cpu_seconds <- function(timing) sum(timing[c(1, 2, 4, 5)])
record <- function(...) cat(paste(..., sep = ","), "\n", file = "results.csv", append = TRUE, sep = "")

record("peel,seconds,nll,log_biomass_t,log_se")
record(-1, cpu_seconds(system.time(compile("seam.cpp", "-O2"))), NA, NA, NA)
dyn.load(dynlib("seam"))
problem <- jsonlite::fromJSON("problem.json")
for (name in c("M0", "M1", "M2")) problem$data[[name]] <- as(Matrix::Matrix(problem$data[[name]], sparse = TRUE), "generalMatrix")

start <- problem$parameters
for (peel in seq_len(as.integer(arguments[2])) - 1) {
  data <- problem$data
  years <- seq_len(nrow(data$removed) - peel)
  kept <- data$year < length(years)
  for (name in c("year", "knot", "group", "value")) data[[name]] <- data[[name]][kept]
  for (name in c("removed", "g", "g_recruits")) data[[name]] <- data[[name]][years, ]
  for (name in c("omega_B", "omega_R")) start[[name]] <- start[[name]][, years]
  start$log_m <- start$log_m[years]
  timing <- system.time({
    model <- MakeADFun(data, start, random = c("omega_B", "omega_R", "log_m"), DLL = "seam", silent = TRUE)
    is_q <- names(model$par) == "log_q_R"
    best <- nlminb(model$par, model$fn, model$gr, lower = ifelse(is_q, log(data$bound + 1e-3), -Inf),
                   upper = ifelse(is_q, log(data$bound + 0.999), Inf), control = list(eval.max = 1000, iter.max = 500))
    report <- sdreport(model, best$par)
  })
  record(peel, cpu_seconds(timing), sprintf("%.6f", best$objective), report$value[length(years)], report$sd[length(years)])
  start <- model$env$parList(best$par, model$env$last.par.best) # a peel starts from the fit before, as ours do
}
