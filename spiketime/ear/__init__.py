"""From sound to nerve spikes: ear filter, gammatone bank, hair cell and fibres."""
