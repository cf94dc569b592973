package dev.berth.recipes.requests

import dev.berth.HttpClient
import dev.berth.message.Url
import java.io.File

suspend fun replaceFile(client: HttpClient, url: Url, file: File): List<String> {
    val response = client.put(url) {
        query("overwrite", true)
        body(file)
    }
    return response.cookies.map { it.name }
}
