# The baselines of relaying papers, against their closed forms.
scheme: classic
snr_db: 0:4:20
stop: {rel_error: 0.1, max_trials: 50000}
link: {sampling: importance}
curves:
  direct: {protocol: direct}
  fixed DF: {protocol: df}
  AF: {protocol: af}
  selective DF: {protocol: selective-df}
  incremental AF: {protocol: af, incremental: true}
  best of three: {protocol: selective-df, relays: 3}
