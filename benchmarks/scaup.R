# Arguments: the model file, the data file, and the draws to keep from each of four chains.
suppressMessages(library(rjags))
arguments <- commandArgs(TRUE)
survey <- read.csv(arguments[2])
data <- c(as.list(survey[-1]), list(
  n = nrow(survey), harvest_se = 0.15 * survey$harvest,
  reporting_mean = ifelse(survey$year < 1997, 0.38, 0.70)
))
starts <- lapply(1:4, function(chain) list(
  .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain, r = 0.1 * chain, K = 5 + chain, q = 0.5,
  tau = 100, N = survey$population, f = (survey$recovered + 0.5) / survey$banded
))
cpu <- function() sum(proc.time()[1:2])
model <- jags.model(arguments[1], data, starts, n.chains = 4, n.adapt = 1000, quiet = TRUE)
update(model, 1000, progress.bar = "none")
cat("warm_up_seconds", cpu(), "\n")
draws <- coda.samples(model, c("r", "K", "q", "process_variance", "P0"),
                      as.integer(arguments[3]), progress.bar = "none")
cat("seconds", cpu(), "\n")
cat("effective", min(effectiveSize(draws)), "\n")
