@file:JvmName("KtorText")

package beside

import io.ktor.client.HttpClient
import io.ktor.client.engine.cio.CIO
import io.ktor.client.request.get
import io.ktor.client.statement.bodyAsText
import kotlinx.coroutines.runBlocking

/** An application's own Ktor client, in one JVM with Berth. Takes the server's folder. */
fun main(args: Array<String>): Unit = runBlocking {
    besideBerth(args[0]) { origin ->
        val text = HttpClient(CIO).use { it.get("$origin/plain").bodyAsText() }
        check(text == "hello") { "Ktor got $text" }
    }
}
