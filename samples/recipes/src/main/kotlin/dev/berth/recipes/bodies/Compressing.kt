package dev.berth.recipes.bodies

import dev.berth.HttpClient
import dev.berth.message.Response

suspend fun postCompressed(client: HttpClient, url: String, csv: String): Response = client.post(url) {
    compressRequest = true
    body(csv, "text/csv")
}
