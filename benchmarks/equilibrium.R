library(nlme)
fishery <- read.csv(commandArgs(TRUE)[1])
fishery[c("catch", "effort")] <- fishery[c("catch", "effort")] / 1000
fit <- function() {
  gnls(catch ~ K * effort * (1 - effort / r), fishery,
       start = c(K = 12, r = 60), correlation = corAR1(form = ~year))
}
cat("loglik", format(as.numeric(logLik(fit())), digits = 12), "\n")
batches <- replicate(11, sum(system.time(for (i in 1:10) fit(), gcFirst = FALSE)[1:2]) / 10)
cat("seconds", median(batches), "\n")
