using System.Text.Json;

namespace Parley.Shared.Contract;

/// <summary>A study's summary as JSON, for the command line and the dashboard.</summary>
internal static class StudyJson
{
    /// <summary>Its status if it has ended, else queued, running, or for a solve that left no result, unfinished.</summary>
    public static string Word(V1.StudySummary summary) =>
        summary switch
        {
            { State: V1.StudyState.Queued } => "queued",
            { State: V1.StudyState.Unspecified, Status: V1.StudyStatus.Unspecified } => "unfinished",
            _ => ((StudyStatus)summary.Status).Word(),
        };

    public static void Write(Utf8JsonWriter json, V1.StudySummary summary)
    {
        json.WriteString("study", summary.Study);
        json.WriteString("name", summary.Name);
        json.WriteString("method", summary.Method);
        json.WriteString("status", Word(summary));
        json.WriteString("submitted", summary.Submitted);
        json.WriteNumber("rounds", summary.Rounds);
        json.Write("objective", summary.Objective);
        json.WriteStartObject("waiting");
        foreach (var wait in summary.Waiting)
            json.WriteString(wait.Discipline, wait.Trouble);
        json.WriteEndObject();
        json.WriteNumber("runs", summary.Runs);
        json.WriteNumber("runsInFlight", summary.RunsInFlight);
        json.WriteStartObject("simulating");
        foreach (var wait in summary.Waiting.Where(wait => wait.Runs > 0))
        {
            json.WriteStartObject(wait.Discipline);
            json.WriteNumber("runs", wait.Runs);
            json.WriteNumber("runsInFlight", wait.RunsInFlight);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }
}
