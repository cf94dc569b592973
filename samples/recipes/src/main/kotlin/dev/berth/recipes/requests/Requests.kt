package dev.berth.recipes.requests

import dev.berth.HttpClient
import dev.berth.message.Response
import kotlinx.coroutines.flow.Flow
import java.nio.file.Path

suspend fun createUser(client: HttpClient, url: String): Response = client.post(url) {
    query("team", "R&D")
    header("Accept", "application/json")
    removeHeader("User-Agent")
    body("""{"name":"Ada"}""", "application/json")
}

suspend fun uploadFile(client: HttpClient, url: String, file: Path): Response = client.put(url) {
    header("Expect", "100-continue")
    body(file)
}

suspend fun uploadRows(client: HttpClient, url: String, rows: Flow<String>): Response = client.post(url) {
    writeBody("text/csv") { sink -> rows.collect { sink.write("$it\n") } }
}
