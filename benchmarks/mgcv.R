# Stage 1 of the spatial production model in mgcv. Prints its CPU seconds and the Tweedie power.
suppressMessages(library(mgcv))
folder <- commandArgs(TRUE)[1]
tows <- read.csv(file.path(folder, "tows.csv"))
pairs <- as.matrix(read.csv(file.path(folder, "adjacency.csv")))
count <- max(pairs)
links <- matrix(0, count, count, dimnames = list(1:count, 1:count))
links[rbind(pairs, pairs[, 2:1])] <- 1
graph <- list(penalty = diag(rowSums(links)) - links)
# The interaction gets its own copies of the factors, or mgcv drops some of its columns.
tows$year_a <- tows$year_b <- factor(tows$year)
tows$patch_a <- tows$patch_b <- factor(tows$patch, 1:count)
used <- system.time(fit <- gam(
  biomass_kg_km2 ~ s(year_a, bs = "re") + s(patch_a, bs = "mrf", xt = graph) +
    ti(year_b, patch_b, bs = c("re", "mrf"), xt = list(NULL, graph), k = c(nlevels(tows$year_a), count), mc = c(FALSE, TRUE)),
  family = tw(), data = tows, method = "REML"
))
cat(used[["user.self"]] + used[["sys.self"]], fit$family$getTheta(TRUE), "\n")
