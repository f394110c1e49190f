// SEAM as the framework states it, written from its equations: the random effects are the fields at every
// mesh vertex and the yearly log mortalities, and the likelihood runs over individual tows.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_IVECTOR(year);   // of each observation, from 0
  DATA_IVECTOR(knot);   // the knots are the first vertices
  DATA_IVECTOR(group);  // 0 biomass, 1 recruits
  DATA_VECTOR(value);
  DATA_MATRIX(removed);  // years by knots, as are g and g_recruits
  DATA_MATRIX(g);
  DATA_MATRIX(g_recruits);
  DATA_VECTOR(tonnes);
  DATA_SPARSE_MATRIX(M0);  // C, G and G C^-1 G
  DATA_SPARSE_MATRIX(M1);
  DATA_SPARSE_MATRIX(M2);
  DATA_SCALAR(bound);
  PARAMETER(log_sigma_epsilon);
  PARAMETER(log_sigma_upsilon);
  PARAMETER(log_kappa_B);
  PARAMETER(log_tau_B);
  PARAMETER(log_kappa_R);
  PARAMETER(log_tau_R);
  PARAMETER(log_B0);
  PARAMETER(log_R0);
  PARAMETER(log_m0);
  PARAMETER(log_sigma_eta);
  PARAMETER(logit_p_I);
  PARAMETER(logit_p_R);
  PARAMETER(log_q_R);
  PARAMETER_MATRIX(omega_B);  // vertices by years
  PARAMETER_MATRIX(omega_R);
  PARAMETER_VECTOR(log_m);

  int years = removed.rows(), knots = removed.cols();
  Type kB = exp(2 * log_kappa_B), kR = exp(2 * log_kappa_R), sigma_eta = exp(log_sigma_eta);
  Eigen::SparseMatrix<Type> QB = exp(2 * log_tau_B) * (kB * kB * M0 + Type(2) * kB * M1 + M2);
  Eigen::SparseMatrix<Type> QR = exp(2 * log_tau_R) * (kR * kR * M0 + Type(2) * kR * M1 + M2);
  density::GMRF_t<Type> field_B(QB), field_R(QR);
  Type nll = -dbeta(exp(log_q_R) - bound, Type(2), Type(10), true);

  matrix<Type> B(years, knots), R(years, knots);
  vector<Type> log_biomass_t(years), log_recruits_t(years);
  for (int t = 0; t < years; t++) {
    nll += field_B(vector<Type>(omega_B.col(t))) + field_R(vector<Type>(omega_R.col(t)));
    nll -= dnorm(log_m(t), log_m0 - sigma_eta * sigma_eta / 2, sigma_eta, true);
    for (int k = 0; k < knots; k++) {
      Type carried = exp(log_B0), recruits = exp(log_R0);
      if (t > 0) {
        recruits = R(t - 1, k);
        carried = exp(-exp(log_m(t))) * (g(t - 1, k) * (B(t - 1, k) - removed(t - 1, k)) + g_recruits(t - 1, k) * recruits);
      }
      B(t, k) = carried * exp(omega_B(k, t));
      R(t, k) = recruits * exp(omega_R(k, t));
    }
    log_biomass_t(t) = log((vector<Type>(B.row(t)) * tonnes).sum());
    log_recruits_t(t) = log((vector<Type>(R.row(t)) * tonnes).sum());
  }

  Type p[2] = {invlogit(logit_p_I), invlogit(logit_p_R)};
  Type sigma[2] = {exp(log_sigma_epsilon), exp(log_sigma_upsilon)};
  matrix<Type> tows(years, 2), positives(years, 2);
  tows.setZero();
  positives.setZero();
  for (int i = 0; i < value.size(); i++) {
    int t = year(i), j = group(i);
    tows(t, j) += 1;
    if (value(i) > 0) {
      positives(t, j) += 1;
      Type mean = (j == 0 ? B(t, knot(i)) : exp(log_q_R) * R(t, knot(i))) / p[j];
      nll -= dnorm(log(value(i)), log(mean) - sigma[j] * sigma[j] / 2, sigma[j], true);
    }
  }
  for (int t = 0; t < years; t++)
    for (int j = 0; j < 2; j++)
      if (tows(t, j) > 0) nll -= dbinom(positives(t, j), tows(t, j), p[j], true);

  ADREPORT(log_biomass_t);
  ADREPORT(log_recruits_t);
  return nll;
}
