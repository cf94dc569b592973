package beside

import dev.berth.HttpClient
import dev.berth.message.DIRECT
import java.io.File

/** Runs [useKtor] with the server's origin, between two calls by Berth. Neither may disturb the other. */
suspend fun besideBerth(serverFolder: String, useKtor: suspend (String) -> Unit) {
    val origin = "http://127.0.0.1:${File(serverFolder, "http-port").readText()}"
    HttpClient { proxy = DIRECT }.use { berth ->
        berth.get("$origin/plain").ensureSuccess()
        useKtor(origin)
        berth.get("$origin/plain").ensureSuccess()
    }
}
