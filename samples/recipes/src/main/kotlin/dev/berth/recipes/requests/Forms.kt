package dev.berth.recipes.requests

import dev.berth.HttpClient
import dev.berth.message.ProgressListener
import dev.berth.message.Response
import java.nio.file.Path

suspend fun signIn(client: HttpClient, url: String, name: String, password: String): Response = client.post(url) {
    form {
        field("name", name)
        field("password", password)
    }
}

suspend fun postPhoto(client: HttpClient, url: String, photo: Path, show: (Long) -> Unit): Response = client.post(url) {
    multipart {
        field("title", "Zürich")
        file("photo", photo)
    }
    onUploadProgress = ProgressListener { bytes, total -> if (total != null) show(100 * bytes / total) }
}
