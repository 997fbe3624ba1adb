//! The command line's side of a call.

use crate::{CHUNK, Credentials, causes, wire};
use dicegrid_model::{Draft, Error, ErrorKind, Fault, Monitor, Result};
use dicegrid_pipeline::{self as pipeline, Checked, Outcome, RESULT, Run, Sources};
use dicegrid_proto::v1::dicegrid_service_client::DicegridServiceClient;
use dicegrid_proto::v1::{self, event::Kind, export_request, pack_stream_request};
use std::io::Write;
use std::{fs::File, net::IpAddr, path::Path, time::Duration};
use tokio::{io::AsyncReadExt, runtime::Runtime, sync::mpsc};
use tokio_stream::{Stream, StreamExt, wrappers::ReceiverStream};
use tonic::transport::{Channel, ClientTlsConfig, Endpoint};
use tonic::{Request, Status};

/// How often the monitor is asked whether to stop.
const POLL: Duration = Duration::from_millis(25);

#[derive(Clone, Debug)]
pub struct Remote {
    /// Such as `https://host:50051`. Without a scheme, plain HTTP/2.
    pub url: String,
    pub credentials: Credentials,
}

pub struct Client {
    runtime: Runtime,
    stub: DicegridServiceClient<Channel>,
    url: String,
    token: Option<String>,
}

impl Client {
    pub fn connect(Remote { url, credentials }: &Remote) -> Result<Self> {
        let failure = |error: &dyn std::error::Error| {
            Error::io(
                url,
                format_args!("cannot reach the server: {}", causes(error)),
            )
        };
        let full = if url.contains("://") {
            url.clone()
        } else {
            format!("http://{url}")
        };
        let mut endpoint = Endpoint::from_shared(full)
            .map_err(|_| Error::input(url, "it is no URL such as http://127.0.0.1:50051"))?;
        let host = endpoint
            .uri()
            .host()
            .unwrap_or_default()
            .trim_matches(['[', ']'])
            .to_owned();
        if endpoint.uri().scheme_str() == Some("https") {
            let tls = credentials.authority()?.map_or_else(
                || ClientTlsConfig::new().with_native_roots(),
                |ca| ClientTlsConfig::new().ca_certificate(ca),
            );
            endpoint = endpoint
                .tls_config(
                    credentials
                        .identity()?
                        .into_iter()
                        .fold(tls, ClientTlsConfig::identity),
                )
                .map_err(|error| failure(&error))?;
        } else if credentials.identity.is_some() || credentials.authority.is_some() {
            return Err(Error::input(
                url,
                "certificates need a URL that starts with https://",
            ));
        } else if !(host == "localhost"
            || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
            || credentials.insecure)
        {
            return Err(Error::input(
                url,
                "layouts are trade secrets, so a server away from loopback needs https://, or else --insecure",
            ));
        }
        let endpoint = endpoint
            .connect_timeout(Duration::from_secs(10))
            .http2_keep_alive_interval(Duration::from_secs(30));
        let runtime = Runtime::new().map_err(|error| failure(&error))?;
        let token = credentials.token()?;
        let channel = runtime.block_on(endpoint.connect()).map_err(|error| {
            match causes(&error).contains("InvalidContentType") {
                true => Error::input(
                    url,
                    "the server does not speak TLS; on loopback, use http://",
                ),
                false => failure(&error),
            }
        })?;
        Ok(Self {
            runtime,
            stub: DicegridServiceClient::new(channel).max_decoding_message_size(usize::MAX),
            url: url.clone(),
            token,
        })
    }

    /// Like the pipeline's own `pack`, but with the server's objectives and threads.
    pub fn pack(&self, draft: &Draft, run: Run, folder: &Path) -> Result<Outcome> {
        use pack_stream_request::Step;
        let task = v1::Task {
            job: Some(wire::job::to_wire(draft)),
            output: Some(wire::output_to_wire(run.formats, run.date)),
        };
        let (steps, requests) = mpsc::channel(2);
        let send = async {
            upload(run.sources, &steps, Step::Chunk).await?;
            let _ = steps.send(Step::Task(task)).await;
            until(|| run.monitor.wants_result()).await;
            let _ = steps.send(Step::Stop(v1::Stop {})).await;
            Ok(())
        };
        let receive = async {
            let requests = ReceiverStream::new(requests)
                .map(|step| v1::PackStreamRequest { step: Some(step) });
            let answers = self
                .stub
                .clone()
                .pack_stream(self.request(requests))
                .await
                .map_err(|status| self.error(&status))?;
            self.download(
                answers.into_inner().map(|answer| Ok(answer?.event)),
                run.monitor,
                folder,
            )
            .await
        };
        self.converse(send, receive, run.monitor)
    }

    /// `run.sources` must hold the saved result too, under its usual name.
    pub fn export(&self, run: Run, folder: &Path) -> Result<Outcome> {
        use export_request::Step;
        let (steps, requests) = mpsc::channel(2);
        let send = async {
            upload(run.sources, &steps, Step::Chunk).await?;
            let _ = steps
                .send(Step::Output(wire::output_to_wire(run.formats, run.date)))
                .await;
            Ok(())
        };
        let receive = async {
            let requests =
                ReceiverStream::new(requests).map(|step| v1::ExportRequest { step: Some(step) });
            let answers = self
                .stub
                .clone()
                .export(self.request(requests))
                .await
                .map_err(|status| self.error(&status))?;
            self.download(
                answers.into_inner().map(|answer| Ok(answer?.event)),
                run.monitor,
                folder,
            )
            .await
        };
        self.converse(send, receive, run.monitor)
    }

    pub fn check(&self, files: &Sources, monitor: &dyn Monitor) -> Result<Checked> {
        let (steps, requests) = mpsc::channel(2);
        let send = async move {
            upload(files, &steps, |chunk| v1::CheckRequest {
                chunk: Some(chunk),
            })
            .await
        };
        let receive = async {
            self.stub
                .clone()
                .check(self.request(ReceiverStream::new(requests)))
                .await
                .map_err(|status| self.error(&status))
        };
        let v1::CheckResponse {
            faults,
            dies,
            files,
            warnings,
        } = self.converse(send, receive, monitor)?.into_inner();
        warnings
            .into_iter()
            .for_each(|warning| monitor.warn(warning));
        Error::if_any(
            ErrorKind::Check,
            faults
                .into_iter()
                .map(|fault| Fault::new(fault.place, fault.message))
                .collect(),
        )?;
        Ok(Checked { dies, files })
    }

    /// Ends with the answer, with a failure to send, or when the run is cancelled.
    fn converse<T>(
        &self,
        send: impl Future<Output = Result<()>>,
        receive: impl Future<Output = Result<T>>,
        monitor: &dyn Monitor,
    ) -> Result<T> {
        self.runtime.block_on(async {
            tokio::select! {
                biased;
                Err(error) = send => Err(error),
                () = until(|| monitor.is_cancelled()) => Err(Error::cancelled()),
                answer = receive => answer,
            }
        })
    }

    async fn download(
        &self,
        mut events: impl Stream<Item = std::result::Result<Option<v1::Event>, Status>> + Unpin,
        monitor: &dyn Monitor,
        folder: &Path,
    ) -> Result<Outcome> {
        while let Some(event) = events.next().await {
            match event
                .map_err(|status| self.error(&status))?
                .and_then(|event| event.kind)
            {
                Some(Kind::Chunk(v1::Chunk { name, data })) if pipeline::is_output_name(&name) => {
                    let written = File::options()
                        .create(true)
                        .append(true)
                        .open(folder.join(&name))
                        .and_then(|mut file| file.write_all(&data));
                    written.map_err(|error| {
                        Error::io(name, format_args!("cannot write the file: {error}"))
                    })?;
                }
                Some(Kind::Chunk(chunk)) => {
                    return Err(Error::io(
                        &self.url,
                        format_args!(
                            "the server sent a file `{}`, which no run writes",
                            chunk.name
                        ),
                    ));
                }
                Some(Kind::Warning(warning)) => monitor.warn(warning),
                other => other
                    .and_then(wire::result::progress_from_wire)
                    .into_iter()
                    .for_each(|progress| monitor.progress(progress)),
            }
        }
        let outcome = pipeline::load(&folder.join(RESULT), RESULT)?;
        dicegrid_model::check::packing(&outcome.job, &outcome.packing, None).map(|()| outcome)
    }

    fn request<T>(&self, message: T) -> Request<T> {
        let mut request = Request::new(message);
        if let Some(Ok(token)) = self
            .token
            .as_ref()
            .map(|token| format!("Bearer {token}").parse())
        {
            request.metadata_mut().insert("authorization", token);
        }
        request
    }

    fn error(&self, status: &Status) -> Error {
        wire::status::from_wire(status, &self.url)
    }
}

async fn until(holds: impl Fn() -> bool) {
    while !holds() {
        tokio::time::sleep(POLL).await;
    }
}

/// Stops quietly if the server has hung up, since its answer tells why.
async fn upload<T>(
    files: &Sources,
    steps: &mpsc::Sender<T>,
    wrap: impl Fn(v1::Chunk) -> T,
) -> Result<()> {
    for (name, source, path) in files
        .0
        .iter()
        .filter_map(|(name, source)| Some((name, source, source.path()?)))
    {
        let unreadable =
            |error| Error::input(&source.name, format!("cannot read the file: {error}"));
        let mut file = tokio::fs::File::open(path).await.map_err(unreadable)?;
        let mut is_over = false;
        // The last chunk is empty, so that an empty file is sent too.
        while !is_over {
            let mut data = Vec::with_capacity(CHUNK);
            is_over = file.read_buf(&mut data).await.map_err(unreadable)? == 0;
            if steps
                .send(wrap(v1::Chunk {
                    name: name.clone(),
                    data,
                }))
                .await
                .is_err()
            {
                return Ok(());
            }
        }
    }
    Ok(())
}
