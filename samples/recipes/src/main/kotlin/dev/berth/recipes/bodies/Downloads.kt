package dev.berth.recipes.bodies

import dev.berth.HttpClient
import dev.berth.download.Download
import dev.berth.download.download
import java.nio.file.Path

suspend fun fetchRelease(client: HttpClient, url: String, file: Path, sha256: String): Download =
    client.download(url, file) { checksum("SHA-256", sha256) }
