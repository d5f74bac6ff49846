id: cooprelay_network_decoder
label: soft-nc Network Decoder
category: '[Cooperative Relaying]/soft-nc'
flags:
- python

parameters: []

inputs:
- domain: message
  id: own
- domain: message
  id: in

outputs:
- domain: message
  id: out

templates:
  imports: from gnuradio import cooprelay
  make: cooprelay.network_decoder()

documentation: |
  Takes a user's own codeword on own, and on in the LLRs of the direct link and then those of the
  relay's slot. Flips the relay's by the own bits and adds the two, which gives the LLRs of the
  other user's codeword.

file_format: 1
