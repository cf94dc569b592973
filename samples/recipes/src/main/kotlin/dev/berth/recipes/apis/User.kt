package dev.berth.recipes.apis

import dev.berth.HttpClient
import dev.berth.message.Request
import kotlinx.serialization.Serializable
import kotlinx.serialization.json.Json

@Serializable
data class User(val name: String, val team: String = "none")

suspend fun register(client: HttpClient, url: String, user: User): User =
    client.post(url) { json(user) }.ensureSuccess().json()

suspend fun eachUser(client: HttpClient, url: String, onUser: (User) -> Unit) {
    client.stream(Request(url)) { response ->
        response.ensureSuccess().body.jsonLines<User>().collect { onUser(it) }
    }
}

fun withDefaultsWritten(client: HttpClient): HttpClient = client.derive {
    jsonFormat = Json {
        ignoreUnknownKeys = true
        encodeDefaults = true
    }
}
