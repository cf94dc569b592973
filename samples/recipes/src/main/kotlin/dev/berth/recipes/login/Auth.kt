package dev.berth.recipes.login

import dev.berth.HttpClient
import dev.berth.message.BasicAuth
import dev.berth.message.BearerAuth
import dev.berth.message.ClientCredentials
import dev.berth.message.Response

suspend fun getAs(client: HttpClient, url: String, name: String, password: String): Response =
    client.get(url) { auth(BasicAuth(name, password)) }

fun apiClient(origin: String, secret: String): HttpClient {
    lateinit var client: HttpClient
    val token = BearerAuth {
        client.post("$origin/token") { form { field("secret", secret) } }.ensureSuccess().text()
    }
    client = HttpClient { auth(origin, token) }
    return client
}

fun asService(client: HttpClient, api: String, tokenUrl: String, secret: String): HttpClient = client.derive {
    auth(api, ClientCredentials(tokenUrl, "shop", secret, mapOf("scope" to "orders")))
}

fun s3Client(client: HttpClient, endpoint: String, keyId: String, secret: String): HttpClient = client.derive {
    auth(endpoint, S3Signer(keyId, secret, region = "us-east-1"))
}
