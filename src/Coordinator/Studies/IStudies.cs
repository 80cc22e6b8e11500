namespace Parley.Coordinator.Studies;

/// <summary>The studies that a dashboard shows: a coordinator's, or the one of a solve.</summary>
internal interface IStudies
{
    /// <summary>The newest first.</summary>
    IEnumerable<V1.StudySummary> List(int limit, string after);

    StudyFeed Find(string id);

    Task CancelAsync(string id);
}
