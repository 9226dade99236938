package training

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/sim"
)

// A zone's mean flow, as a share of its largest.
const (
	// Below leastShare, the flows that matter are too close together for the critics to tell apart.
	leastShare = 0.1
	// Zones below lowShare are resized along with such a zone, since one network serves them all.
	lowShare = 0.15
	// goodShare leaves room for the peak.
	goodShare = 0.2
)

// sizingAdvice names the zones whose largest flow is too far above their need, each
// with a better one. It returns "" when there is none.
func sizingAdvice(zones []sim.Zone, meanShares []float64) string {
	if !slices.ContainsFunc(meanShares, func(share float64) bool { return share < leastShare }) {
		return ""
	}
	var low []string
	for i, zone := range zones {
		switch share := meanShares[i]; {
		case share == 0:
			low = append(low, zone.Name+" used no air")
		case share < lowShare:
			low = append(low, fmt.Sprintf("%s used %.0f%%, try %.2g", zone.Name, 100*share, zone.MaxFlow*share/goodShare))
		}
	}
	return fmt.Sprintf("the actor learns best where a zone uses about %.0f%% of its largest flow on average. "+
		"Train in the cooling season, or lower max_flow_kg_s and train again: %s", 100*goodShare, strings.Join(low, "; "))
}
