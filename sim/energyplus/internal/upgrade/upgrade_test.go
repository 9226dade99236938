package upgrade

import (
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/idf"
)

// The expected places are those of each version's data dictionary.
func TestIDFRules(t *testing.T) {
	for _, c := range []struct {
		span      Span
		old, want string
	}{
		{Span{702, 2502}, "ShadowCalculation,7,150,,Detailed;", "ShadowCalculation,,,7,150,,,Detailed;"},
		{Span{902, 2502}, "shadowcalculation,TimestepFrequency,1,,,,ImportedShading;", "shadowcalculation,Imported,Timestep,1;"},
		{Span{808, 2502}, "RunPeriod,,1,2,3,4,Monday,No,Yes;", "RunPeriod,Period 1,1,2,,3,4,,,No,Yes;"},
		{Span{905, 906}, "Foundation:Kiva:Settings,,,,,,,,ZeroFlux,autocalculate,1;", "Foundation:Kiva:Settings,,,,,,,,ZeroFlux,40,1;"},
		{Span{905, 905}, "Roof,R,C,Z,180;", "Roof,R,C,Z,180;"},
		{Span{905, 906}, "Roof,R,C,Z,180;", "Roof,R,C,Z,,180;"},
		{Span{906, 2502}, "Roof,R,C,Z,S,180;Space,S,Z,40;", "Roof,R,C,Z,S,180;Space,S,Z,,,40;"},
		{Span{805, 2302}, "OtherEquipment,Steam,Z,S;", "OtherEquipment,Steam,None,Z,S;"},
		{Span{902, 2302}, "OtherEquipment,E,Steam,Steam;", "OtherEquipment,E,DistrictHeatingSteam,Steam;"},
		{
			Span{903, 2502}, "Construction:InternalSource,C,2,3,1,0.15,A,B;",
			"Construction,C,A,B;ConstructionProperty:InternalHeatSource,C,C,2,3,1,0.15,;",
		},
		{
			Span{805, 2502}, "Daylighting:Controls,Z,2,1,2,3,4,5,6,0.6,0.4,300,400,2,90,22,0.3,0.2,3,1,On;",
			"Daylighting:Controls,Z daylighting,Z,,On,Stepped,0.3,0.2,3,1,Z point 1,90,22,,Z point 1,0.6,300,Z point 2,0.4,400;" +
				"Daylighting:ReferencePoint,Z point 1,Z,1,2,3;Daylighting:ReferencePoint,Z point 2,Z,4,5,6;",
		},
		{
			Span{809, 900}, "Wall:Exterior,W,C,Z;Window,G,C,W,Blind,Frame;WindowProperty:ShadingControl,Blind,Type,Shaded,AlwaysOn;",
			"Wall:Exterior,W,C,Z;Window,G,C,W,Frame;WindowShadingControl,Blind Z,Z,1,Type,Shaded,AlwaysOn,,,,,,,,,,,G;",
		},
	} {
		old, _ := idf.Parse(c.old)
		got, changes := c.span.IDF(old)
		if text := strings.TrimSpace(string(got.Text())); text != c.want || (len(changes) == 0) != (c.old == c.want) {
			t.Errorf("%v:\n got %s\nwant %s\nand %q", c.span, text, c.want, changes)
		}
	}
}
