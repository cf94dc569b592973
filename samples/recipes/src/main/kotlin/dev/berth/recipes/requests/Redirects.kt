package dev.berth.recipes.requests

import dev.berth.HttpClient
import dev.berth.message.Response

suspend fun trail(client: HttpClient, url: String): List<String> {
    val response = client.get(url) { maxRedirects = 5 }
    return (response.history + response).map { "${it.status} ${it.url.path}" }
}

suspend fun stillCompressed(client: HttpClient, url: String): Response = client.get(url) {
    decompress = false
    header("Accept-Encoding", "gzip")
}
