package dev.berth.recipes.apis

import dev.berth.HttpClient
import dev.berth.message.BearerAuth
import dev.berth.sse.ServerSentEvent
import dev.berth.sse.events
import kotlinx.coroutines.flow.Flow

class Tracker(shared: HttpClient, origin: String, token: String) {
    private val client = shared.derive {
        baseUrl("$origin/v1")
        auth(origin, BearerAuth(token))
        header("Accept", "application/json")
    }

    suspend fun tickets(project: String, isOpen: Boolean): List<String> = client.get("projects/{project}/tickets") {
        path("project", project)
        query("open", isOpen)
    }.ensureSuccess().json()

    fun changes(project: String): Flow<ServerSentEvent> =
        client.events(client.request("projects/{project}/changes") { path("project", project) })
}
