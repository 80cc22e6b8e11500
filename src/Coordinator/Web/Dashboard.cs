using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Parley.Coordinator.Studies;
using Parley.Shared.Contract;

namespace Parley.Coordinator.Web;

/// <summary>The live page, and the JSON that it polls.</summary>
internal static class Dashboard
{
    /// <param name="first">The study to open at first; empty for the list.</param>
    public static void Map(WebApplication pages, IStudies studies, string first = "")
    {
        pages.MapGet("/", context => SendAsync(context, "text/html; charset=utf-8", Page.OfDashboard(first)));
        pages.MapGet("/api/studies", context =>
            AnswerAsync(context, json => json.Write("studies", studies.List(1000, ""), StudyJson.Write))
        );
        pages.MapGet("/api/studies/{id}", context => AnswerAsync(context, json =>
            {
                var feed = studies.Find(Id(context));
                json.WriteStartObject("summary");
                StudyJson.Write(json, feed.Summary);
                json.WriteEndObject();
                json.WriteStartObject("result");
                StudyData.Write(json, feed.View());
                json.WriteEndObject();
            }));

        // A browser sends its password with another site's form too, but such a form cannot add a header.
        pages.MapPost("/api/studies/{id}/cancel", context =>
            context.Request.Headers.ContainsKey("X-Parley")
                ? AnswerAsync(context, _ => studies.CancelAsync(Id(context)))
                : RefuseAsync(context, StatusCodes.Status403Forbidden, "This needs the header X-Parley.")
        );
    }

    private static string Id(HttpContext context) => $"{context.Request.RouteValues["id"]}";

    private static Task AnswerAsync(HttpContext context, Action<Utf8JsonWriter> write)
    {
        try
        {
            return SendAsync(context, "application/json", Page.Json(write));
        }
        catch (Exception error) when (error is RequestException or IOException)
        {
            return RefuseAsync(
                context,
                error is RequestException ? StatusCodes.Status404NotFound : StatusCodes.Status507InsufficientStorage,
                error.Message
            );
        }
    }

    private static Task RefuseAsync(HttpContext context, int status, string message)
    {
        context.Response.StatusCode = status;
        return SendAsync(context, "text/plain; charset=utf-8", System.Text.Encoding.UTF8.GetBytes(message));
    }

    private static Task SendAsync(HttpContext context, string type, byte[] body)
    {
        var headers = context.Response.Headers;
        (headers.ContentType, headers.CacheControl, headers.XContentTypeOptions, headers.XFrameOptions) = (
            type,
            "no-store",
            "nosniff",
            "DENY"
        );
        return context.Response.Body.WriteAsync(body).AsTask();
    }
}
