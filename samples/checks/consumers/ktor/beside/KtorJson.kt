@file:JvmName("KtorJson")

package beside

import io.ktor.client.HttpClient
import io.ktor.client.call.body
import io.ktor.client.engine.cio.CIO
import io.ktor.client.plugins.contentnegotiation.ContentNegotiation
import io.ktor.client.request.post
import io.ktor.client.request.setBody
import io.ktor.http.ContentType
import io.ktor.http.contentType
import io.ktor.serialization.kotlinx.json.json
import kotlinx.coroutines.runBlocking
import kotlinx.serialization.Serializable

/** An application's own Ktor client, which shares its JSON library with Berth. Takes the server's folder. */
fun main(args: Array<String>): Unit = runBlocking {
    besideBerth(args[0]) { origin ->
        val buoy = Buoy("red")
        val echoed = HttpClient(CIO) { install(ContentNegotiation) { json() } }.use { ktor ->
            ktor.post("$origin/echo") {
                contentType(ContentType.Application.Json)
                setBody(buoy)
            }.body<Buoy>()
        }
        check(echoed == buoy) { "Ktor got $echoed" }
    }
}

@Serializable
private data class Buoy(val colour: String)
