package dev.berth.ktor.recipes

import dev.berth.HttpClient
import dev.berth.mock.MockTransport

fun apiClient(): HttpClient = HttpClient { baseUrl("https://api.example.org/v1") }

suspend fun userName(api: HttpClient, id: Int): String = api.get("users/{id}/name") { path("id", id) }.text()

fun mocked(api: HttpClient): HttpClient = api.derive {
    mockTransport = MockTransport().apply { on("GET", "/v1/users/{id}/name").respond(200, "Ada") }
}
