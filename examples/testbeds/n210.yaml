# Free-running N210s with an SBX each. They have one antenna: for dd-ofdm, ciod and soft-nc.
# Put in your addresses, a frequency that you may use, and gains: docs/lab.md says how.
# frequency: 2.45e9
sample_rate: 1e6      # the 100 MHz master clock over an even number
turnaround: 0.02
lanes: auto           # fills the air; add latency: SECONDS to trade goodput for it

defaults:
  tx_gain: 0          # the least; 'cooprelay sound' proposes more
  # max_tx_gain: 20   # the most that is safe for your wiring, and that you may radiate
  rx_gain: 15
  tx_antenna: TX/RX
  rx_antenna: RX2
  lo_offset: 3e6      # keeps the oscillator's leakage out of the signal

roles:
  source: &first {device: "type=usrp2,addr=192.168.10.2"}
  destination: &second {device: "type=usrp2,addr=192.168.11.2"}
  relay: &third {device: "type=usrp2,addr=192.168.12.2"}
  relay1: *third
  relay2: {device: "type=usrp2,addr=192.168.13.2"}
  user_a: *first      # soft-nc's names
  user_b: *second
