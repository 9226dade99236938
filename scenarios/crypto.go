package scenarios

// Encryption groups the tables that say how and where the controller is evaluated.
type Encryption struct {
	Crypto Crypto `toml:"crypto" doc:"How sent measurements are encrypted."`
}

// Crypto is the table [crypto].
type Crypto struct {
	Circuit string `toml:"circuit" default:"expanded" oneof:"expanded,layered,none" doc:"The CKKS circuit that evaluates the controller. none sends plaintext."`
}

func (s *Scenario) checkEncryption() error { return nil }
