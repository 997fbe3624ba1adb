//! gRPC's standard reflection service.
//!
//! tonic's own ends the stream at the first question that it cannot answer, where the protocol has it send an
//! `error_response` and go on. So each question is put to it in a stream of its own.

use super::limits::SMALL_MESSAGE_BYTES;
use super::standard_service::StandardService;
use http::Uri;
use std::pin::Pin;
use tokio_stream::{Stream, StreamExt};
use tonic::{Request, Response, Status, Streaming, codec::CompressionEncoding::Gzip};
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_response::MessageResponse;
use tonic_reflection::pb::v1::server_reflection_server::{
    ServerReflection, ServerReflectionServer,
};
use tonic_reflection::pb::v1::{ErrorResponse, ServerReflectionRequest, ServerReflectionResponse};

/// The path of the service's older version. Its messages are those of `v1`, field for field.
pub const OLDER_PATH: &str = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo";

/// Returns the address at which a request for the older version is answered.
pub fn current_uri() -> Uri {
    Uri::from_static("/grpc.reflection.v1.ServerReflection/ServerReflectionInfo")
}

/// Creates the service. It knows the error details of `google.rpc` too, since every error has them.
pub fn service() -> Result<StandardService, tonic_reflection::server::Error> {
    let inner = tonic_reflection::server::Builder::configure()
        .register_encoded_file_descriptor_set(dicegrid_proto::DESCRIPTORS)
        .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        .register_encoded_file_descriptor_set(tonic_types::pb::FILE_DESCRIPTOR_SET)
        .register_encoded_file_descriptor_set(tonic_reflection::pb::v1alpha::FILE_DESCRIPTOR_SET)
        .build_v1()?;
    let service = ServerReflectionServer::new(Reflection(StandardService::new(inner)))
        .accept_compressed(Gzip)
        .max_decoding_message_size(SMALL_MESSAGE_BYTES);
    Ok(StandardService::new(service))
}

/// The service, which passes each question on to tonic's own.
#[derive(Clone)]
struct Reflection(StandardService);

impl Reflection {
    async fn answer(self, question: ServerReflectionRequest) -> ServerReflectionResponse {
        let asked = async {
            let mut client = ServerReflectionClient::new(self.0);
            let answers = client.server_reflection_info(tokio_stream::once(question.clone()));
            let answer = answers.await?.into_inner().message().await?;
            answer.ok_or_else(|| Status::internal("there is no answer"))
        };
        asked
            .await
            .unwrap_or_else(|status| ServerReflectionResponse {
                valid_host: question.host.clone(),
                message_response: Some(MessageResponse::ErrorResponse(ErrorResponse {
                    error_code: status.code().into(),
                    error_message: status.message().into(),
                })),
                original_request: Some(question),
            })
    }
}

#[tonic::async_trait]
impl ServerReflection for Reflection {
    type ServerReflectionInfoStream =
        Pin<Box<dyn Stream<Item = Result<ServerReflectionResponse, Status>> + Send>>;

    async fn server_reflection_info(
        &self,
        request: Request<Streaming<ServerReflectionRequest>>,
    ) -> Result<Response<Self::ServerReflectionInfoStream>, Status> {
        let service = self.clone();
        let answers = request.into_inner().then(move |question| {
            let service = service.clone();
            async move { Ok(service.answer(question?).await) }
        });
        Ok(Response::new(Box::pin(answers)))
    }
}
