using Microsoft.Extensions.Logging;
using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;

namespace Parley.DisciplineWorker.Service;

/// <summary>Tells a team what its worker does, and saves the team's designs.</summary>
internal sealed partial class TeamLog(ILogger logger, StateFolder designs) : ITeam
{
    public static byte[] Json(string study, TeamDesign design) =>
        ResultJson.Document(json =>
        {
            json.WriteString("study", study);
            json.WriteString("discipline", design.Discipline);
            json.Write("shared", design.Shared);
            json.Write(design.Local, design.Local.Margins.All);
            json.Write("prices", design.Prices);
        });

    [LoggerMessage(LogLevel.Information, "Serving {Discipline} at {Address}; reveals local variables: {Reveals}")]
    public partial void Serving(string discipline, Uri address, bool reveals);

    [LoggerMessage(LogLevel.Information, "Study {Study} opened")]
    public partial void Opened(string study);

    [LoggerMessage(
        LogLevel.Warning,
        "Study {Study}: nothing reads these variables, so they stay at their starts: {Variables}"
    )]
    public partial void Unread(string study, string variables);

    [LoggerMessage(LogLevel.Warning, "Study {Study}: the subproblem is {Status} {Culprit}")]
    public partial void Failed(string study, ResponseStatus status, string culprit);

    [LoggerMessage(LogLevel.Warning, "Study {Study}: {Warning}")]
    public partial void Warned(string study, string warning);

    [LoggerMessage(LogLevel.Warning, "{Fault}")]
    public partial void RunFailed(string fault);

    public void Keep(string study, TeamDesign design)
    {
        // Several workers may share a folder.
        var json = Json(study, design);
        if (designs.Save($"{study}-{Uri.EscapeDataString(design.Discipline)}", json) is not { } fault)
        {
            Kept(study);
            return;
        }

        NotKept(study, fault, System.Text.Encoding.UTF8.GetString(json));
        throw new RequestException("the worker could not save its design, and has written it to its log");
    }

    [LoggerMessage(LogLevel.Information, "Study {Study} ended, and its design is saved")]
    private partial void Kept(string study);

    [LoggerMessage(LogLevel.Error, "Study {Study} ended, but {Fault}. The design is {Design}")]
    private partial void NotKept(string study, string fault, string design);
}
