package snowflake

import (
	"context"
	"testing"
	"time"

	"github.com/terraformproviderquota/terraform-provider-quota/internal/credit"
	"github.com/terraformproviderquota/terraform-provider-quota/internal/cycle"
)

func TestBlocksAreNeverShared(t *testing.T) {
	const get = callAI + "GET_ACTIVE_BLOCKS_V2()"
	local := july.In(time.FixedZone("PDT", -7*60*60))
	q := scripted(t, answer(get, cells{"USER_ID": "9", "USER_NAME": "LEE", "CYCLE": "DAILY", "BLOCKED_UNTIL": local}), answer(get))
	for _, want := range [][]Block{{{User{9, "LEE"}, cycle.Daily, july}}, {}} {
		blocks, err := q.ActiveBlocks(t.Context())
		must(t, err)
		wantEqual(t, blocks, want)
	}
}

func TestUsersLeaveOutPlaceholders(t *testing.T) {
	users, err := scripted(t, answer(callAI+"GET_USERS()",
		cells{"USER_ID": "9", "USER_NAME": "LEE"}, cells{"USER_ID": "0", "USER_NAME": nil},
		cells{"USER_ID": "3", "USER_NAME": "RESOURCE_PLACEHOLDER"}, cells{"USER_ID": "8", "USER_NAME": "KIM"}),
	).Users(t.Context())
	must(t, err)
	wantEqual(t, users, []User{{8, "KIM"}, {9, "LEE"}})
}

func TestHistoryComesFromTheMethodOrTheView(t *testing.T) {
	release := cells{
		"ACTION_AT": july, "ACTION": "UNBLOCKED", "USER_ID": "9", "USER_NAME": "LEE", "CYCLE": "MONTHLY",
		"PER_USER_LIMIT": "150.000000000", "CREDITS": nil, "BLOCKED_UNTIL": july.AddDate(0, 1, 0), "QUOTA_NAME": "AI",
	}
	q := scripted(t,
		answer(callAI+"GET_ENFORCEMENT_HISTORY('2026-07-01'::DATE, '2026-07-31'::DATE)", release),
		answer("SELECT ACTION_AT, QUOTA_NAME, USER_ID, USER_NAME, CYCLE, ACTION, PER_USER_LIMIT, CREDITS, BLOCKED_UNTIL "+
			"FROM SNOWFLAKE.ACCOUNT_USAGE.QUOTA_ACCESS_BLOCK_HISTORY "+
			"WHERE ACTION_AT >= '2026-07-01'::DATE AND ACTION_AT < '2026-08-01'::DATE ORDER BY ACTION_AT, USER_ID", release))
	for _, history := range []func(context.Context, Period) ([]BlockEvent, error){q.History, q.client.History} {
		events, err := history(t.Context(), Period{july, july.AddDate(0, 0, 30)})
		must(t, err)
		wantEqual(t, events, []BlockEvent{{
			Block: Block{User{9, "LEE"}, cycle.Monthly, july.AddDate(0, 1, 0)},
			At:    july, Action: "UNBLOCKED", QuotaName: "AI", Limit: new(credit.Whole(150)),
		}})
	}
}

func TestNewBreachesHonourCyclesAndOverrides(t *testing.T) {
	spend := func(user, credits string, day int) cells {
		return cells{
			"USER_ID": "1", "USER_NAME": user, "SERVICE_TYPE": "AI_FUNCTIONS", "ENTITY_TYPE": "AI FUNCTION", "ENTITY_NAME": "AI_COMPLETE",
			"CREDITS_SPEND": credits, "USAGE_TIMESTAMP": july.AddDate(0, 0, day-1),
		}
	}
	// 2 July 2026 is a Thursday, so its week began in June.
	q := scripted(t,
		answer(`SELECT CURRENT_TIMESTAMP() AS "NOW"`, cells{"NOW": july.Add(30 * time.Hour)}),
		answer(callAI+"GET_SPENDING_DETAILS_BY_USERS('2026-06-29'::DATE, '2026-07-02'::DATE)",
			spend("EXACT", "49.900000000000006", 1), spend("EXACT", "0.1", 2), spend("JUNE", "70", 0), spend("UNDER", "49.999", 2),
			spend("SPARED", "55", 2), spend("LAPSED", "5.1e+01", 2), spend("ALREADY", "100", 2)))
	overrides := []Override{{OverrideKey{"SPARED", cycle.Monthly}, 500, time.Time{}}, {OverrideKey{"LAPSED", cycle.Monthly}, 500, july}}
	breaches, err := q.NewBreaches(t.Context(),
		Policy{Limits{cycle.Monthly: 100, cycle.Weekly: 80}, overrides}, Policy{Limits{cycle.Monthly: 50, cycle.Weekly: 60}, overrides})
	must(t, err)
	wantEqual(t, breaches, []Breach{
		{Total{User{1, "JUNE"}, credit.Whole(70)}, cycle.Weekly, 60},
		{Total{User{1, "LAPSED"}, credit.Whole(51)}, cycle.Monthly, 50},
		{Total{User{1, "EXACT"}, credit.Whole(50)}, cycle.Monthly, 50},
	})
}
