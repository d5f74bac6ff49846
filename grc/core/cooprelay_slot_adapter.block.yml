id: cooprelay_slot_adapter
label: Slot Adapter
category: '[Cooperative Relaying]/Media'
flags:
- python

parameters:
- id: slots
  label: Slots per round
  dtype: int
  default: len(network.slots)
- id: listen_slots
  label: Listen in
  dtype: int_vector
  default: '[]'
- id: send_slots
  label: Send in
  dtype: int_vector
  default: '[]'
- id: repeat
  label: Repeat the burst
  dtype: bool
  default: 'False'
  hide: part
- id: paced
  label: Wait for finished
  dtype: bool
  default: 'False'
  hide: part
- id: antennas
  label: Transmit antennas
  dtype: int
  default: '1'
  hide: part

inputs:
- domain: message
  id: rx
- domain: message
  id: send
  optional: true
- domain: message
  id: finished
  optional: true

outputs:
- domain: message
  id: tx
- domain: message
  id: request
  optional: true
- domain: message
  id: heard
  optional: true

asserts:
- "${ slots is not None  # set the ID of your scheme's Network block to network, or
  enter a value in the Slots per round field here }"
- ${ all(0 <= slot < slots for slot in [*listen_slots, *send_slots]) }
- ${ 1 <= antennas <= 4 }

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.slot_adapter(cooprelay.slot_adapter_config(slots=${slots}, listen_slots=${listen_slots},
    send_slots=${send_slots}, repeat=${repeat}, paced=${paced}, antennas=${antennas}))

documentation: |
  Makes a node of a chain of stage blocks, by keeping the slot protocol on rx and tx for it.

  request announces each round, for a source's payload. heard gives the receptions of the slots
  listened in. Each slot sent in waits for a PDU of samples on send; an empty one is silence.

  Feed a destination's last output to finished, and wait for it, so that the medium cannot run
  ahead of the chain.

file_format: 1
