# Free-running B210s, a host for each. It serves every scheme with its default parameters.
# Put in your serial numbers, a frequency that you may use, and gains: docs/lab.md says how.
# frequency: 2.45e9
sample_rate: 1e6
turnaround: 0.02
lanes: auto           # fills the air; add latency: SECONDS to trade goodput for it

defaults:
  tx_gain: 0          # the least; 'cooprelay sound' proposes more
  # max_tx_gain: 20   # the most that is safe for your wiring, and that you may radiate
  rx_gain: 35
  tx_antenna: TX/RX
  rx_antenna: RX2
  lo_offset: 1.5e6    # keeps the oscillator's leakage out of the signal; below 8e6 at this rate

roles:
  source: &first {device: "type=b200,serial=0000001"}
  destination: &second {device: "type=b200,serial=0000002"}
  relay: &third {device: "type=b200,serial=0000003"}
  relay1: *third
  relay2: {device: "type=b200,serial=0000004"}
  user_a: *first      # soft-nc's names
  user_b: *second
