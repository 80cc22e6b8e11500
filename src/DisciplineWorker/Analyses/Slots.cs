using Parley.DisciplineWorker.Analyses.Resident;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>The places where one program may run at once, and the processes that stay in them if it is resident.</summary>
internal sealed record Slots(SemaphoreSlim Free, ResidentPool Residents);
